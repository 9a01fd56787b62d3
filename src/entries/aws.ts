export type { AwsClient } from "../../providers/aws/client.js";
export { aws } from "../../providers/aws/secrets-manager.js";
