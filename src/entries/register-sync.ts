// `node --require unifig/register app.js`, which cannot wait for a remote provider.

import { fillEnvironment } from "../cli/process-env.js";
import { runSync } from "../resolve/coroutine.js";

runSync(fillEnvironment(true));
