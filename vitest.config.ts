import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    // Unit tests run on the source. The tests in test/ import "tablift", which is the built package.
    alias: [
      { find: /^#core$/, replacement: here("core/index.ts") },
      { find: /^#core\/library$/, replacement: here("core/api/library.ts") },
      { find: /^#library$/, replacement: here("plugins/index.ts") },
      { find: /^tablift$/, replacement: here("dist/cli/index.js") },
      { find: /^tablift\/plugin$/, replacement: here("dist/core/plugin.js") },
      { find: /^tablift\/testing$/, replacement: here("dist/core/testing/index.js") },
    ],
  },
  test: {
    server: { deps: { external: [/\/dist\//] } },
    // Generous, because a time limit here only has to catch a hang.
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
});
