// The providers that wait for something outside the process. The build keeps them in a file of their own.
export { age } from "./age/index.js";
export { aws } from "./aws/secrets-manager.js";
export { ssm } from "./aws/ssm.js";
export { azure } from "./azure.js";
export { command } from "./command/index.js";
export { gcp } from "./gcp/index.js";
export { vault } from "./vault/index.js";
