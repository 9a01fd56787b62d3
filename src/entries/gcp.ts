export type { GcpClient } from "../../providers/gcp/grpc.js";
export { gcp } from "../../providers/gcp/index.js";
