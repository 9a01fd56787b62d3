// The optional packages. Each is imported by a literal name inside `try`, which bundlers take as optional.
import { sdkFault } from "../shared/failures.js";
import { esmOnly } from "./esm-only.js";
import { required } from "./required.js";

export async function secretsManagerSdk(): Promise<typeof import("@aws-sdk/client-secrets-manager")> {
  try {
    return required("@aws-sdk/client-secrets-manager") ?? (await import("@aws-sdk/client-secrets-manager"));
  } catch (error) {
    throw sdkFault(error, "@aws-sdk/client-secrets-manager");
  }
}

export async function ssmSdk(): Promise<typeof import("@aws-sdk/client-ssm")> {
  try {
    return required("@aws-sdk/client-ssm") ?? (await import("@aws-sdk/client-ssm"));
  } catch (error) {
    throw sdkFault(error, "@aws-sdk/client-ssm");
  }
}

export async function awsCredentialsSdk(): Promise<typeof import("@aws-sdk/credential-providers")> {
  try {
    // Only roleArn needs it, and webpack would warn everyone else that it is not installed.
    return (
      required("@aws-sdk/credential-providers") ??
      (await import(/* webpackIgnore: true */ "@aws-sdk/credential-providers"))
    );
  } catch (error) {
    throw sdkFault(error, "@aws-sdk/credential-providers");
  }
}

export async function gcpSdk(): Promise<typeof import("@google-cloud/secret-manager")> {
  try {
    return required("@google-cloud/secret-manager") ?? (await import("@google-cloud/secret-manager"));
  } catch (error) {
    throw sdkFault(error, "@google-cloud/secret-manager");
  }
}

export async function googleAuthSdk(): Promise<typeof import("google-auth-library")> {
  try {
    return required("google-auth-library") ?? (await import("google-auth-library"));
  } catch (error) {
    throw sdkFault(error, "google-auth-library");
  }
}

export async function azureSdk(): Promise<
  typeof import("@azure/keyvault-secrets") & typeof import("@azure/identity")
> {
  try {
    return { ...(await import("@azure/keyvault-secrets")), ...(await import("@azure/identity")) };
  } catch (error) {
    throw sdkFault(error, "@azure/keyvault-secrets", "@azure/identity");
  }
}

export async function ageSdk(): Promise<typeof import("age-encryption")> {
  try {
    return await import("age-encryption");
  } catch (error) {
    return esmOnly(error, "age-encryption");
  }
}
