/** How many of the node cases of ONNX 1.12 are right. */
export const RIGHT_NODE_CASES = 851;

/** What is wrong with a run, if anything. Unless a floor is given the count must be exact, so that none goes slack. */
export function faultOfRun({ right, wrong }, least) {
  if (wrong) return `${wrong} cases are wrong`;
  const floor = least ?? RIGHT_NODE_CASES;
  if (!(right >= floor)) return `only ${right} cases are right, of at least ${floor}`;
  if (least === undefined && right > floor)
    return `${right} cases are right; raise the count in floor.mjs and docs/onnx.md`;
}
