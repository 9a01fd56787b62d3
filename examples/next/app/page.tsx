import { load } from "../unifig.gen";
import { Counter } from "./counter";

// Rendered once, at build time.
export default async function Home() {
  const config = await load();
  return (
    <main>
      <h1>{config.siteName}</h1>
      <Counter />
    </main>
  );
}
