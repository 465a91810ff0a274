using Nestor.Hosting.Commands;
using Nestor.Metamodels;

return await ExitCodes.RunAsync(Serving.Define(new System.CommandLine.RootCommand(), new MetamodelsModule()), args);
