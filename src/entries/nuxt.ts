export { nuxtModule as default } from "../frameworks/nuxt.js";
