using Nestor.Api.Specs;

namespace Nestor.V1;

public sealed partial class SingleStageSpec : IMetamodelProcedure;

public sealed partial class TwoStageSpec : IMetamodelProcedure;
