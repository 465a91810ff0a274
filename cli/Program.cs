using System.CommandLine;
using Nestor.Cli.Commands;

var root = new RootCommand("""
    Nestor measures tail risk that needs nested simulation, and shows how far each answer can be trusted.
    Start with: nestor run examples/gmwb.yaml
    Runs and models are kept in NESTOR_DATA. Exit code 0 is success, 2 a fault in your input, 1 anything else.
    """)
{
    new RunCommand(),
    new RunsCommand(),
    new ScenariosCommand(),
    new CalibrateCommand(),
    new ModelsCommand(),
    new PredictCommand(),
    new EconomyCommand(),
    new UpCommand(),
    new ServeCommand(),
};
return await ExitCodes.RunAsync(root, args.Length > 0 ? args : ["--help"]);
