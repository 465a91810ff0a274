using System.CommandLine;
using Nestor.Api.Text;
using Nestor.Cli.Commands;

var schema = new Command("schema", "Print the JSON Schema of a spec, for completion in editors");
schema.SetAction(_ => Console.WriteLine(SpecSchema.ToJson()));
var root = new RootCommand(
    """
    Nestor measures tail risk that needs nested simulation, and shows how far each answer can be trusted.
    Start with 'nestor examples gmwb', then 'nestor run gmwb.yaml'.
    Runs and models are kept in NESTOR_DATA. Exit code 0 is success, 2 a fault in your input, 1 anything else.
    """
)
{
    new RunCommand(),
    new RunsCommand(),
    new ExplainCommand(),
    new ReportCommand(),
    new ScenariosCommand(),
    new CalibrateCommand(),
    new ModelsCommand(),
    new PredictCommand(),
    new EconomyCommand(),
    new ExamplesCommand(),
    schema,
    new UpCommand(),
    new ServeCommand(),
    new DoctorCommand(),
    new BackupCommand(),
    new RestoreCommand(),
    new DataCommand(),
};
return await ExitCodes.RunAsync(root, args.Length > 0 ? args : ["--help"]);
