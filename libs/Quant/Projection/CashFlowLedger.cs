using System.Numerics.Tensors;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.Projection;

/// <summary>
/// Keeps every entry by date, summed over the policies and not discounted. It suits a few scenarios at a time. A
/// <see cref="LossLedger"/> reduces the same entries as they come.
/// </summary>
public sealed class CashFlowLedger(LedgerShape shape) : ILedger
{
    private readonly Table cashFlows = new(shape.Periods + 1, shape.Scenarios);
    private readonly Table funds = new(shape.Periods + 1, shape.Scenarios);
    private readonly Table guarantees = new(shape.Periods + 1, shape.Scenarios);
    private readonly Table held = new(shape.Periods * shape.Instruments * shape.Estimates, shape.Scenarios);
    private readonly Table continuing = new(shape.Periods * shape.Instruments * shape.Estimates, shape.Scenarios);
    private readonly Table growth = new(shape.Periods * shape.Instruments, shape.Scenarios);

    public LedgerShape Shape => shape;

    /// <summary>What is left at the horizon under each estimate. It is 0 where no policy runs past that.</summary>
    public Sensitivities Left { get; } = new([], shape.Scenarios, Math.Max(shape.Estimates, 1), withLiability: true);

    /// <summary>The contracts at a date from 0 to the horizon.</summary>
    public ContractEntry ContractsAt(int period) =>
        new()
        {
            Period = period,
            CashFlow = cashFlows[period],
            Fund = funds[period],
            Guarantee = guarantees[period],
        };

    /// <summary>A position from a date before the horizon to the next.</summary>
    public HedgeEntry HedgeAt(int period, int estimate = 0, int instrument = 0) =>
        new()
        {
            Period = period,
            Instrument = instrument,
            Estimate = estimate,
            Held = held[PositionRow(period, instrument, estimate)],
            Continuing = period + 1 < shape.Periods ? continuing[PositionRow(period, instrument, estimate)] : [],
            Growth = growth[(period * shape.Instruments) + instrument],
        };

    public void Post(in ContractEntry entry)
    {
        cashFlows.Add(entry.Period, entry.CashFlow);
        funds.Add(entry.Period, entry.Fund);
        guarantees.Add(entry.Period, entry.Guarantee);
    }

    public void Post(in HedgeEntry entry)
    {
        int row = PositionRow(entry.Period, entry.Instrument, entry.Estimate);
        held.Add(row, entry.Held);
        continuing.Add(row, entry.Continuing);
        entry.Growth.CopyTo(growth[(entry.Period * shape.Instruments) + entry.Instrument]);
    }

    public void PostLiability(int period, Sensitivities left)
    {
        for (int estimate = 0; estimate < left.Estimates; estimate++)
        {
            Span<double> sums = Left.LiabilityUnder(estimate);
            TensorPrimitives.Add(sums, left.LiabilityUnder(estimate), sums);
        }
    }

    /// <summary>Posts one period to another ledger: the hedge at its start, and the contracts at its end.</summary>
    public void PostPeriod(int period, ILedger ledger)
    {
        for (int instrument = 0; instrument < shape.Instruments; instrument++)
        {
            for (int estimate = 0; estimate < shape.Estimates; estimate++)
            {
                ledger.Post(HedgeAt(period, estimate, instrument));
            }
        }

        ledger.Post(ContractsAt(period + 1));
        if (period + 1 == shape.Periods)
        {
            ledger.PostLiability(shape.Periods, Left);
        }
    }

    private int PositionRow(int period, int instrument, int estimate) =>
        (((period * shape.Instruments) + instrument) * shape.Estimates) + estimate;

    /// <summary>Rows of padded columns. An entry's column may come without its padding.</summary>
    private sealed class Table(int rows, int scenarios)
    {
        private readonly int stride = Columns.Stride(scenarios);
        private readonly double[] cells = new double[rows * Columns.Stride(scenarios)];

        public Span<double> this[int row] => cells.AsSpan(row * stride, stride);

        public void Add(int row, ReadOnlySpan<double> column)
        {
            Span<double> sums = this[row][..column.Length];
            TensorPrimitives.Add(sums, column, sums);
        }
    }
}
