using Nestor.Dashboard;
using Nestor.Hosting.Commands;

return await ExitCodes.RunAsync(DashboardHost.Define(new System.CommandLine.RootCommand()), args);
