using System.Text.RegularExpressions;
using Nestor.Files.Tables;

namespace Nestor.Files.Mortality;

public enum Sex
{
    Male = 1,
    Female,
}

internal static class Sexes
{
    /// <summary>Null for anything else, such as a code that only its insurer knows.</summary>
    public static Sex? Parse(string text) =>
        Headings.Key(text) switch
        {
            "m" or "male" or "males" or "man" or "men" => Sex.Male,
            "f" or "female" or "females" or "woman" or "women" or "w" => Sex.Female,
            _ => null,
        };

    public static bool IsBoth(string text) =>
        Headings.Key(text) is "u" or "unisex" or "both" or "all" or "total" or "persons";

    /// <summary>
    /// The one that a heading or a title names, if it names only one. In a title a lone letter names none.
    /// </summary>
    public static Sex? In(string text)
    {
        bool oneWord = !text.Trim().Contains(' ');
        IEnumerable<string> words = Regex.Split(text, "[^A-Za-z]+").Where(word => oneWord || word.Length > 2);
        return words.Select(Parse).OfType<Sex>().Distinct().ToArray() is [var only] ? only : null;
    }
}
