using Nestor.Hosting.Commands;
using Nestor.Risk;

return await ExitCodes.RunAsync(Serving.Define(new System.CommandLine.RootCommand(), new RiskModule()), args);
