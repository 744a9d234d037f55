// Cross-origin isolation gives the wasm backend its threads, and the timings a finer clock.
const headers = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

export default { server: { headers }, preview: { headers }, build: { outDir: "dist/site" } };
