using Nestor.Benchmarks;

Dictionary<string, Func<Bench, Task>> groups = new()
{
    ["kernel"] = KernelBenchmarks.RatesAsync,
    ["error"] = KernelBenchmarks.ErrorAsync,
    ["rivals"] = KernelBenchmarks.RivalsAsync,
    ["threads"] = KernelBenchmarks.ThreadsAsync,
    ["python"] = KernelBenchmarks.PythonAsync,
    ["exact"] = RunBenchmarks.ExactAsync,
    ["minute"] = ClusterBenchmarks.MinuteAsync,
    ["workers"] = ClusterBenchmarks.WorkersAsync,
    ["shards"] = ClusterBenchmarks.ShardsAsync,
    ["crowd"] = ClusterBenchmarks.CrowdAsync,
    ["wait"] = LoadBenchmarks.WaitAsync,
    ["memory"] = LoadBenchmarks.MemoryAsync,
    ["two-stage"] = MetamodelBenchmarks.TwoStageAsync,
    ["training"] = MetamodelBenchmarks.TrainingAsync,
    ["predictions"] = MetamodelBenchmarks.PredictionsAsync,
    ["freezing"] = TransferBenchmarks.FreezingAsync,
    ["transfer"] = TransferBenchmarks.NetworksAsync,
    ["priors"] = TransferBenchmarks.SurfacesAsync,
    ["hedging"] = HedgingBenchmarks.StrategiesAsync,
    ["hedging-robust"] = HedgingBenchmarks.RobustAsync,
    ["hedging-book"] = BookHedgeBenchmarks.DeepAsync,
    ["hedging-book-ppo"] = BookHedgeBenchmarks.PpoAsync,
    ["hedging-transfer"] = HedgingBenchmarks.TransferAsync,
    ["options"] = OptionBenchmarks.RatesAsync,
    ["slopes"] = OptionBenchmarks.SlopesAsync,
    ["retirement"] = RetirementBenchmarks.PlansAsync,
    ["files"] = FileBenchmarks.ImportsAsync,
    ["books"] = BookBenchmarks.RatesAsync,
    ["factors"] = FactorBenchmarks.RatesAsync,
    ["large-book"] = FactorBenchmarks.LargeBookAsync,
    ["book-error"] = BookErrorBenchmarks.TrueErrorAsync,
    ["book-audit"] = BookErrorBenchmarks.AuditAsync,
    ["book-transfer"] = BookErrorBenchmarks.TransferAsync,
    ["book-speed"] = BookSpeedBenchmarks.LargeBookAsync,
    ["accounts"] = QuarterBenchmarks.AccountsAsync,
    ["shocks"] = QuarterBenchmarks.ShocksAsync,
    ["dashboard"] = DashboardBenchmarks.PagesAsync,
};
if (Environment.GetEnvironmentVariable(EarlierBuild.Variable) is not null)
{
    groups["earlier"] = EarlierBuild.CompareAsync;
}

if (args.Except(groups.Keys).Any())
{
    Console.Error.WriteLine($"The groups are: {string.Join(", ", groups.Keys)}.");
    return 2;
}

using Bench bench = await Bench.StartAsync();
foreach (string group in args.Length > 0 ? args : [.. groups.Keys])
{
    await groups[group](bench);
}

return bench.Missed ? 1 : 0;
