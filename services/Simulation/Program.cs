using Nestor.Hosting.Commands;
using Nestor.Simulation;

return await ExitCodes.RunAsync(Serving.Define(new System.CommandLine.RootCommand(), new SimulationModule()), args);
