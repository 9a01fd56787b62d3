// `node --require unifig/register app.js`, which cannot wait for a remote provider.
import { runSync } from "../resolve/task.js";
import { fillEnvironment } from "./fill.js";

runSync(fillEnvironment(true));
