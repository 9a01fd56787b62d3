// `node --import unifig/register app.js`
import { runAsync } from "../resolve/task.js";
import { fillEnvironment } from "./fill.js";

await runAsync(fillEnvironment(false));
