using Nestor.Gateway;
using Nestor.Hosting.Commands;

return await ExitCodes.RunAsync(GatewayHost.Define(new System.CommandLine.RootCommand()), args);
