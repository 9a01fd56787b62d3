import { takeCoverage } from "node:v8";
import { afterAll } from "vitest";
import { goOffline } from "./offline.js";

goOffline();

// The runner kills its workers, so under `npm run coverage` they would write nothing.
afterAll(() => takeCoverage());
