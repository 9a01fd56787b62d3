import { unifig } from "unifig/vite";
import { defineConfig } from "vite";

export default defineConfig({ plugins: [unifig()] });
