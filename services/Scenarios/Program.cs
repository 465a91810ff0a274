using Nestor.Hosting.Commands;
using Nestor.Scenarios;

return await ExitCodes.RunAsync(Serving.Define(new System.CommandLine.RootCommand(), new ScenariosModule()), args);
