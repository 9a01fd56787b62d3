import { goOffline } from "./offline.js";

goOffline();
