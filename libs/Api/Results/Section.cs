namespace Nestor.Api.Results;

/// <summary>The parts of a run's page, in their order. In snake case, each is its own address on that page.</summary>
public enum Section
{
    /// <summary>What has no better place, such as a study's tables or a retirement plan.</summary>
    Results,
    Greeks,
    CashFlows,
    Tail,
    Book,
    Trust,
}
