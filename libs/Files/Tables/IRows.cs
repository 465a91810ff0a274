namespace Nestor.Files.Tables;

/// <summary>The rows of one format of file, as they stand.</summary>
internal interface IRows : IDisposable
{
    /// <summary>Where the row starts, from 1.</summary>
    int Line { get; }

    int Count { get; }

    /// <summary>Without quotes and spaces. A date that the format knows as one is in ISO form.</summary>
    ReadOnlySpan<char> this[int column] { get; }

    /// <summary>The number of a cell that the format knows as one.</summary>
    double? Number(int column);

    /// <summary>Whether such a number is shown with a percent sign.</summary>
    bool IsPercentage(int column) => false;

    bool Next();
}
