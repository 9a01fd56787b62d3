export { ssm } from "../../providers/aws/ssm.js";
