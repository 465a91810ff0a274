namespace Nestor.Api;

/// <summary>What the product accepts. docs/spec.md states the same figures.</summary>
public static class Limits
{
    public const int Scenarios = 10_000_000;
    public const int Periods = 1_200;
    public const int InnerPaths = 100_000_000;
    public const int PilotScenarios = 250_000;
    public const int PilotInnerPaths = 100_000;

    /// <summary>Of a fee or a roll-up, for a period.</summary>
    public const double ContractRate = 0.5;

    /// <summary>With fewer there is nothing to hold out.</summary>
    public const int LeastPilotScenarios = 20;

    /// <summary>Of a Greek surface's pilot, which its trainer holds in memory.</summary>
    public const int PilotStates = 1_000_000;
    public const int LeastPilotStates = 2_000;

    /// <summary>Time splines times fund splines, which keeps a shard's sums within one message.</summary>
    public const int SurfaceSplines = 768;

    public const int NetworkParameters = 5_000_000;
    public const int Epochs = 1_000;
    public const int Episodes = 1_000_000_000;

    /// <summary>Episodes times the term, in a batch and in the validation set, which are held in memory.</summary>
    public const int HeldDates = 5_000_000;

    /// <summary>The periods times the instruments of one episode.</summary>
    public const int HedgedDates = 16_000;

    /// <summary>The policies that stand for a book in training. They are sent in one message.</summary>
    public const int CompressedPolicies = 2_000;

    /// <summary>The user's own scenarios that a policy learns from.</summary>
    public const int LeastLearntScenarios = 100;
    public const int ModelBytes = 64 << 20;
    public const int PredictionRows = 4_096;
    public const int Assets = 100;
    public const int Positions = 2_000;

    /// <summary>Positions, counting one that names no asset once for each.</summary>
    public const int Options = 10_000;

    /// <summary>Of one path, to the last maturity.</summary>
    public const int PathSteps = 20_000;
    public const long Budget = 1_000_000_000_000;

    /// <summary>From one scenario of a book of options.</summary>
    public const int OptionInnerPaths = 10_000_000;

    /// <summary>For procedures whose work grows as the square of this.</summary>
    public const int WeightedPaths = 1_000_000;
    public const int NeighbourScenarios = 200_000;

    /// <summary>Of a regression, or centres of a kernel ridge regression.</summary>
    public const int Terms = 1_250;

    /// <summary>Scenarios times features, for metamodels that hold them all.</summary>
    public const int HeldFeatures = 50_000_000;
    public const int Age = 120;

    public const int Policies = 1_000_000;
    public const int Products = 100;
    public const int Indices = 20;
    public const int Funds = 200;
    public const int KeyRates = 30;
    public const int CurvePoints = 500;
    public const int PolicyInnerPaths = 100_000;
    public const int BookScenarios = 1_000_000;

    /// <summary>Each has its needs at every year's end, which the run holds in memory.</summary>
    public const int ReserveScenarios = 100_000;

    /// <summary>For the hedge's effectiveness. Each has every period's figures.</summary>
    public const int FollowedScenarios = 10_000;

    public const int Shocks = 200;

    /// <summary>Shocks times Greeks, which keeps a result within one message.</summary>
    public const int ShockedGreeks = 5_000;

    /// <summary>Times the term. More would leave the range of the exact engine's grid.</summary>
    public const double RollUp = 10;

    /// <summary>Each has a grid of its own.</summary>
    public const int ExactPolicies = 200;

    /// <summary>For a network of retirement plans.</summary>
    public const int Plans = 50_000;
    public const int PlanParameters = 1_500;

    /// <summary>Of a retirement plan that is simulated with no run.</summary>
    public const int UnrecordedScenarios = 100_000;

    public const int StudyCells = 500;
    public const int StudyRuns = 10_000;

    /// <summary>Cells times measures, which keeps a study's result within one message.</summary>
    public const int StudyFigures = 2_000;

    public const int Measures = 100;
    public const int NameLength = 200;
    public const int SpecBytes = 1 << 20;
    public const int SpecDepth = 32;

    /// <summary>Keys and values in a spec, counting each use of a YAML alias as all that it stands for.</summary>
    public const int SpecNodes = 50_000;

    /// <summary>Any request but an upload.</summary>
    public const int RequestBytes = 2 << 20;

    /// <summary>A response, or a call between services. Either may hold a spec with all its files' rates listed.</summary>
    public const int MessageBytes = 128 << 20;

    public const long FileBytes = 8L << 30;
}
