import { installDefaults } from "@tensorloom/frontend/internal";
import { createDefaults } from "./defaults.ts";

installDefaults(createDefaults());
