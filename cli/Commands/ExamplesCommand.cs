using System.CommandLine;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Cli.Output;
using Nestor.Dashboard.Forms;

namespace Nestor.Cli.Commands;

internal sealed class ExamplesCommand : Command
{
    private readonly Argument<string?> name = new("NAME")
    {
        Description = "Write NAME.yaml, with any files that it names",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Argument<string> folder = new("FOLDER")
    {
        Description = "Where to write them",
        DefaultValueFactory = _ => ".",
    };

    public ExamplesCommand()
        : base("examples", "List the shipped specs, or write one out")
    {
        Add(name);
        Add(folder);
        SetAction(parsed =>
            Console.WriteLine(
                parsed.GetValue(name) is { } given ? Write(Find(given), parsed.GetRequiredValue(folder)) : List()
            )
        );
    }

    private static string List() =>
        string.Join(
            '\n',
            TextLayout.Table([
                ["NAME", "WHAT IT SHOWS"],
                .. Examples.Shipped.Select(example =>
                    new[] { example.Name, example.Text.Split('\n')[0].TrimStart('#', ' ') }
                ),
            ])
        ) + "\n\nTo write one out: nestor examples NAME";

    private static Example Find(string given)
    {
        Example? found = Examples.Shipped.FirstOrDefault(example =>
            given == example.Name || given == $"{example.Name}.yaml"
        );
        if (found is not null)
        {
            return found;
        }

        string? nearest = Wording.Nearest(given, Examples.Shipped.Select(example => example.Name));
        string advice = nearest is null ? "'nestor examples' lists them." : $"did you mean {nearest}?";
        throw new InputException($"There is no example '{Wording.Clip(given)}'; {advice}");
    }

    private static string Write(Example example, string folder)
    {
        (string Path, string Text)[] files =
        [
            .. example
                .Spec.Files()
                .Select(file => file.Name)
                .Prepend($"{example.Name}.yaml")
                .Select(file => (folder == "." ? file : Path.Combine(folder, file), Examples.TextOf(file))),
        ];
        if (
            files
                .FirstOrDefault(file =>
                    Directory.Exists(file.Path) || (File.Exists(file.Path) && File.ReadAllText(file.Path) != file.Text)
                )
                .Path is
            { } taken
        )
        {
            throw new InputException(
                $"{taken} is already there, and differs. Nothing was written; name another folder."
            );
        }

        Directory.CreateDirectory(
            folder.Length > 0 && !File.Exists(folder)
                ? folder
                : throw new InputException($"'{folder}' is not a folder.")
        );
        Array.ForEach(files, file => File.WriteAllText(file.Path, file.Text));
        return Wording.Printable(
            $"Wrote {string.Join(" and ", files.Select(file => file.Path))}. To run it: nestor run {files[0].Path}"
        );
    }
}
