namespace Nestor.Risk.Surfaces;

/// <summary>Each has its own independent sample of a book's policies.</summary>
internal enum SampleUse
{
    Probe,
    Pilot,

    /// <summary>The policies that a stored model keeps, and whose net trades give a large book's costs.</summary>
    StandIn,
    Check,

    /// <summary>The policies that a hedging policy is tuned and trained on.</summary>
    Compressed,
}
