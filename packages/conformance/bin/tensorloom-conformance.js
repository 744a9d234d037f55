#!/usr/bin/env node
import { main } from "../dist/command.js";

const status = await main(process.argv.slice(2));
// A backend may hold a device or workers open, so the process is ended once its output is written.
process.stdout.write("", () => process.exit(status));
