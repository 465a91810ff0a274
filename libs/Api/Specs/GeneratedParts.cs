using Nestor.Api.Specs;

namespace Nestor.V1;

public sealed partial class SingleStageSpec : IMetamodelProcedure, IBudgeted;

public sealed partial class TwoStageSpec : IMetamodelProcedure;

public sealed partial class StandardSpec : IBudgeted;

public sealed partial class RegressionSpec : ISmoothing;

public sealed partial class KnnSpec : ISmoothing;

public sealed partial class KernelSpec : ISmoothing;

public sealed partial class KrrSpec : ISmoothing;

public sealed partial class LikelihoodRatioSpec : IBudgeted;

public sealed partial class MultilevelSpec : IBudgeted;
