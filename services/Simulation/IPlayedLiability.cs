using Nestor.Quant.Markets;
using Nestor.Quant.Projection;
using Nestor.Quant.Strategies;

namespace Nestor.Simulation;

/// <summary>What a shard's strategies hedge: one contract on one index, or a book.</summary>
internal interface IPlayedLiability
{
    /// <summary>How many scenarios to take at a time.</summary>
    int BlockScenarios { get; }

    Episodes Along(ScenarioBlock block);

    /// <summary>Posts the contracts' entries, with no hedge.</summary>
    void PostContracts(ScenarioBlock block, ILedger ledger);

    /// <summary>Adds the accounts that the shard wants, under one strategy, to its answer.</summary>
    void KeepAccounts(Strategy strategy, ScenarioBlock block, Episodes episodes, LossAnswer answer);
}
