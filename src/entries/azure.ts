export { type AzureClient, azure } from "../../providers/azure.js";
