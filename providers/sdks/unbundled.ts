// bundled.ts for an entry point that holds every provider, where webpack would warn of each SDK that is not
// installed. A bundler reads the comment only beside a literal name, hence the second list.
import { sdkFault } from "../shared/failures.js";
import { esmOnly } from "./esm-only.js";
import { required } from "./required.js";

export async function secretsManagerSdk(): Promise<typeof import("@aws-sdk/client-secrets-manager")> {
  try {
    return (
      required("@aws-sdk/client-secrets-manager") ??
      (await import(/* webpackIgnore: true */ "@aws-sdk/client-secrets-manager"))
    );
  } catch (error) {
    throw sdkFault(error, "@aws-sdk/client-secrets-manager");
  }
}

export async function ssmSdk(): Promise<typeof import("@aws-sdk/client-ssm")> {
  try {
    return required("@aws-sdk/client-ssm") ?? (await import(/* webpackIgnore: true */ "@aws-sdk/client-ssm"));
  } catch (error) {
    throw sdkFault(error, "@aws-sdk/client-ssm");
  }
}

export { awsCredentialsSdk } from "./bundled.js";

export async function gcpSdk(): Promise<typeof import("@google-cloud/secret-manager")> {
  try {
    return (
      required("@google-cloud/secret-manager") ??
      (await import(/* webpackIgnore: true */ "@google-cloud/secret-manager"))
    );
  } catch (error) {
    throw sdkFault(error, "@google-cloud/secret-manager");
  }
}

export async function googleAuthSdk(): Promise<typeof import("google-auth-library")> {
  try {
    return required("google-auth-library") ?? (await import(/* webpackIgnore: true */ "google-auth-library"));
  } catch (error) {
    throw sdkFault(error, "google-auth-library");
  }
}

export async function azureSdk(): Promise<
  typeof import("@azure/keyvault-secrets") & typeof import("@azure/identity")
> {
  try {
    return {
      ...(await import(/* webpackIgnore: true */ "@azure/keyvault-secrets")),
      ...(await import(/* webpackIgnore: true */ "@azure/identity")),
    };
  } catch (error) {
    throw sdkFault(error, "@azure/keyvault-secrets", "@azure/identity");
  }
}

export async function ageSdk(): Promise<typeof import("age-encryption")> {
  try {
    return await import(/* webpackIgnore: true */ "age-encryption");
  } catch (error) {
    return esmOnly(error, "age-encryption");
  }
}
