// `node --import unifig/register app.js`

import { fillEnvironment } from "../cli/process-env.js";
import { runAsync } from "../resolve/coroutine.js";

await runAsync(fillEnvironment(false));
