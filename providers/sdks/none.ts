// For a bundle that can never reach a remote provider, and so should name no SDK.
import { fault } from "../../src/problems/fault.js";

const unavailable = (): Promise<never> =>
  Promise.reject(
    fault("missing_sdk", "cannot load its SDK in this runtime", "Pass the value in the environment"),
  );

export {
  unavailable as ageSdk,
  unavailable as awsCredentialsSdk,
  unavailable as azureSdk,
  unavailable as gcpSdk,
  unavailable as googleAuthSdk,
  unavailable as secretsManagerSdk,
  unavailable as ssmSdk,
};
