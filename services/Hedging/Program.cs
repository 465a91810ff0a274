using Nestor.Hedging;
using Nestor.Hosting.Commands;

return await ExitCodes.RunAsync(Serving.Define(new System.CommandLine.RootCommand(), new HedgingModule()), args);
