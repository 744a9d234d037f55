// The long runs on a GPU adapter and in Chromium. Here a missing device is a failure, not a reason to skip.
import base from "../../vitest.config.mjs";

export default {
  ...base,
  test: {
    ...base.test,
    include: ["**/*.devices.ts"],
    globalSetup: "test/browser/build-page.ts",
    env: { REQUIRE_DEVICES: "1" },
    // SwiftShader takes every core by itself.
    fileParallelism: false,
  },
};
