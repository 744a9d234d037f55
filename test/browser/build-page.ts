import { buildSite, PAGE_BUILD } from "./site.ts";

export const setup = () => buildSite("test/browser/page", PAGE_BUILD);
