"use client";

export function Banner({ siteName, region }: { siteName: string; region: string }) {
  return <h1>{`${siteName} in ${region}`}</h1>;
}
