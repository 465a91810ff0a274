using Nestor.Files;

namespace Nestor.Risk.Books;

/// <summary>Gathers the lines of a file under each cause, so that a thousand rows give one message.</summary>
internal sealed class LinesByCause
{
    private const int MostCauses = 12;

    private readonly OrderedDictionary<string, List<int>> lines = [];

    /// <summary>Each cause with its lines, in the order in which they were first met.</summary>
    public IEnumerable<string> Messages
    {
        get
        {
            foreach (var (cause, own) in lines.Take(MostCauses))
            {
                yield return $"{RowLabels.Lines(own)}: {cause}";
            }

            if (lines.Count > MostCauses)
            {
                yield return $"{RowLabels.Lines([.. lines.Skip(MostCauses).SelectMany(each => each.Value)])}: "
                    + "other causes";
            }
        }
    }

    public void Add(int line, string cause)
    {
        if (!lines.TryGetValue(cause, out List<int>? own))
        {
            own = lines[cause] = [];
        }

        own.Add(line);
    }
}
