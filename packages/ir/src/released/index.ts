// Names that version 0.1 exported beyond the contract. They keep working, and no name is ever added.
// Each is marked here and not where it is declared, so that the same name from `internal` is not struck out.
import * as matrices from "./matrices.ts";
import * as param from "./param.ts";
import * as size from "./size.ts";

export {
  /** @deprecated Outside the contract. */
  type ArrayData,
  /** @deprecated Outside the contract. */
  type AxesParams,
  /** @deprecated Outside the contract. */
  type AxisParams,
  /** @deprecated Outside the contract. */
  allNodes,
  /** @deprecated Outside the contract. */
  apply,
  /** @deprecated Outside the contract. */
  applyAll,
  /** @deprecated Outside the contract. */
  type BorrowOption,
  /** @deprecated Outside the contract. */
  type Boundary,
  /** @deprecated Outside the contract. */
  blame,
  /** @deprecated Outside the contract. */
  blameCaller,
  /** @deprecated Outside the contract. */
  bodyInputs,
  /** @deprecated Outside the contract. */
  bodyOutputs,
  /** @deprecated Outside the contract. */
  branchesOf,
  /** @deprecated Outside the contract. */
  branchWorkLimit,
  /** @deprecated Outside the contract. */
  broadcasting,
  /** @deprecated Outside the contract. */
  broadcastShapes,
  /** @deprecated Outside the contract. */
  builtBefore,
  /** @deprecated Outside the contract. */
  type CheckParams,
  /** @deprecated Outside the contract. */
  type Closure,
  /** @deprecated Outside the contract. */
  type Complex,
  /** @deprecated Outside the contract. */
  type ConvertOptions,
  /** @deprecated Outside the contract. */
  type ConvParams,
  /** @deprecated Outside the contract. */
  type CumulativeParams,
  /** @deprecated Outside the contract. */
  canCastSafely,
  /** @deprecated Outside the contract. */
  captureOrigin,
  /** @deprecated Outside the contract. */
  certainNodes,
  /** @deprecated Outside the contract. */
  certainSteps,
  /** @deprecated Outside the contract. */
  checkDType,
  /** @deprecated Outside the contract. */
  checkKnownSizes,
  /** @deprecated Outside the contract. */
  checkWindow,
  /** @deprecated Outside the contract. */
  claims,
  /** @deprecated Outside the contract. */
  closeOver,
  /** @deprecated Outside the contract. */
  complexDType,
  /** @deprecated Outside the contract. */
  constantOf,
  /** @deprecated Outside the contract. */
  crc32,
  /** @deprecated Outside the contract. */
  currentOrigin,
  /** @deprecated Outside the contract. */
  cutOut,
  /** @deprecated Outside the contract. */
  type DecodeOptions,
  /** @deprecated Outside the contract. */
  DTYPE_INFO,
  /** @deprecated Outside the contract. */
  DTYPES,
  /** @deprecated Outside the contract. */
  DTypeError,
  /** @deprecated Outside the contract. */
  type DTypeInfo,
  /** @deprecated Outside the contract. */
  type DTypeKind,
  /** @deprecated Outside the contract. */
  decompose,
  /** @deprecated Outside the contract. */
  describeValue,
  /** @deprecated Outside the contract. */
  type Element,
  /** @deprecated Outside the contract. */
  type EncodeOptions,
  /** @deprecated Outside the contract. */
  type Extent,
  /** @deprecated Outside the contract. */
  encodeProgramAsync,
  /** @deprecated Outside the contract. */
  expand,
  /** @deprecated Outside the contract. */
  type FilterOptions,
  /** @deprecated Outside the contract. */
  type FloatDType,
  /** @deprecated Outside the contract. */
  FORMAT_VERSION,
  /** @deprecated Outside the contract. */
  filterArguments,
  /** @deprecated Outside the contract. */
  formatArray,
  /** @deprecated Outside the contract. */
  formatElement,
  /** @deprecated Outside the contract. */
  formatRows,
  /** @deprecated Outside the contract. */
  formatShape,
  /** @deprecated Outside the contract. */
  GradientError,
  /** @deprecated Outside the contract. */
  GraphError,
  /** @deprecated Outside the contract. */
  graphParam,
  /** @deprecated Outside the contract. */
  graphsOf,
  /** @deprecated Outside the contract. */
  IndexError,
  /** @deprecated Outside the contract. */
  type Interceptor,
  /** @deprecated Outside the contract. */
  inOrder,
  /** @deprecated Outside the contract. */
  integerRange,
  /** @deprecated Outside the contract. */
  isBigInteger,
  /** @deprecated Outside the contract. */
  isBuiltIn,
  /** @deprecated Outside the contract. */
  isComplex,
  /** @deprecated Outside the contract. */
  isEffectful,
  /** @deprecated Outside the contract. */
  isFloat,
  /** @deprecated Outside the contract. */
  isInexact,
  /** @deprecated Outside the contract. */
  isIntact,
  /** @deprecated Outside the contract. */
  isInteger,
  /** @deprecated Outside the contract. */
  isShared,
  /** @deprecated Outside the contract. */
  LIMITS,
  /** @deprecated Outside the contract. */
  leavesOf,
  /** @deprecated Outside the contract. */
  literal,
  /** @deprecated Outside the contract. */
  lower,
  /** @deprecated Outside the contract. */
  lowerComplex,
  /** @deprecated Outside the contract. */
  type MaybePromise,
  /** @deprecated Outside the contract. */
  mapGraphs,
  /** @deprecated Outside the contract. */
  NEW_AXIS,
  /** @deprecated Outside the contract. */
  type Nested,
  /** @deprecated Outside the contract. */
  type NodeMapper,
  /** @deprecated Outside the contract. */
  type NodeOf,
  /** @deprecated Outside the contract. */
  type NoParams,
  /** @deprecated Outside the contract. */
  Op,
  /** @deprecated Outside the contract. */
  type OpDef,
  /** @deprecated Outside the contract. */
  type Operand,
  /** @deprecated Outside the contract. */
  Origin,
  /** @deprecated Outside the contract. */
  onBehalfOf,
  /** @deprecated Outside the contract. */
  opDef,
  /** @deprecated Outside the contract. */
  ownDType,
  /** @deprecated Outside the contract. */
  ownerIf,
  /** @deprecated Outside the contract. */
  type ParamSpec,
  /** @deprecated Outside the contract. */
  type Params,
  /** @deprecated Outside the contract. */
  type Perform,
  /** @deprecated Outside the contract. */
  type Placement,
  /** @deprecated Outside the contract. */
  type PoolParams,
  /** @deprecated Outside the contract. */
  type PrimitiveName,
  /** @deprecated Outside the contract. */
  type ProgramParts,
  /** @deprecated Outside the contract. */
  postorder,
  /** @deprecated Outside the contract. */
  printable,
  /** @deprecated Outside the contract. */
  printOp,
  /** @deprecated Outside the contract. */
  promoteTypes,
  /** @deprecated Outside the contract. */
  type RealProgram,
  /** @deprecated Outside the contract. */
  type Requirements,
  /** @deprecated Outside the contract. */
  range,
  /** @deprecated Outside the contract. */
  realDType,
  /** @deprecated Outside the contract. */
  reapply,
  /** @deprecated Outside the contract. */
  rebuild,
  /** @deprecated Outside the contract. */
  rebuildWithin,
  /** @deprecated Outside the contract. */
  type ScalarPrimitiveName,
  /** @deprecated Outside the contract. */
  type ScalarTraits,
  /** @deprecated Outside the contract. */
  type ScanInputs,
  /** @deprecated Outside the contract. */
  type ScanParams,
  /** @deprecated Outside the contract. */
  ShapeError,
  /** @deprecated Outside the contract. */
  type Size,
  /** @deprecated Outside the contract. */
  type SizeCondition,
  /** @deprecated Outside the contract. */
  type SizeLike,
  /** @deprecated Outside the contract. */
  type SliceParams,
  /** @deprecated Outside the contract. */
  type SlidingParams,
  /** @deprecated Outside the contract. */
  type StaticShape,
  /** @deprecated Outside the contract. */
  type Step,
  /** @deprecated Outside the contract. */
  type StorageConstructor,
  /** @deprecated Outside the contract. */
  type StorageOf,
  /** @deprecated Outside the contract. */
  SymbolicShapes,
  /** @deprecated Outside the contract. */
  sameShape,
  /** @deprecated Outside the contract. */
  scalarOp,
  /** @deprecated Outside the contract. */
  scanInputs,
  /** @deprecated Outside the contract. */
  scanStep,
  /** @deprecated Outside the contract. */
  settle,
  /** @deprecated Outside the contract. */
  sizeValues,
  /** @deprecated Outside the contract. */
  sliceRange,
  /** @deprecated Outside the contract. */
  surroundTracedCalls,
  /** @deprecated Outside the contract. */
  type Task,
  /** @deprecated Outside the contract. */
  type Term,
  /** @deprecated Outside the contract. */
  type Tolerance,
  /** @deprecated Outside the contract. */
  type TriangularParams,
  /** @deprecated Outside the contract. */
  Type,
  /** @deprecated Outside the contract. */
  type TypedArray,
  /** @deprecated Outside the contract. */
  toNDArray,
  /** @deprecated Outside the contract. */
  toposort,
  /** @deprecated Outside the contract. */
  traced,
  /** @deprecated Outside the contract. */
  type Update,
  /** @deprecated Outside the contract. */
  ValueError,
  /** @deprecated Outside the contract. */
  type ValueOf,
  /** @deprecated Outside the contract. */
  VariableMap,
  /** @deprecated Outside the contract. */
  valuesByBranch,
  /** @deprecated Outside the contract. */
  type WindowParams,
  /** @deprecated Outside the contract. */
  type WriteMode,
  /** @deprecated Outside the contract. */
  wait,
  /** @deprecated Outside the contract. */
  withOrigin,
  /** @deprecated Outside the contract. */
  withOutputs,
  /** @deprecated Outside the contract. */
  withSize,
  /** @deprecated Outside the contract. */
  workingDType,
} from "../internal.ts";
export {
  /** @deprecated Outside the contract. */
  matrices,
  /** @deprecated Outside the contract. */
  param,
  /** @deprecated Outside the contract. */
  size,
};
