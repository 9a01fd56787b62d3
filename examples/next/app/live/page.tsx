import { connection } from "next/server";
import { load } from "../../unifig.gen";
import { Banner } from "./banner";

// Rendered for each request, with the values of the server that answers it.
export default async function Live() {
  await connection();
  const config = await load();
  return <Banner siteName={config.siteName} region={config.region} />;
}
