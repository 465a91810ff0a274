namespace Nestor.Quant.Options;

/// <summary>A barrier on one asset, which several positions may share.</summary>
public sealed record Watch(int Asset, Barrier Barrier);

/// <summary>
/// Options on correlated assets. A state is a row of floats: each asset's log growth since time 0, then under Heston
/// each variance, then the sum of the log growth at the fixings for assets with an Asian, then 1 for each barrier not
/// yet hit.
/// </summary>
public sealed class Portfolio
{
    private readonly int[] sumColumns;
    private readonly Dictionary<Watch, int> watchPlaces;

    /// <param name="correlation">Positive semi-definite, between the assets' shocks.</param>
    /// <param name="step">Between fixings, and the longest step of a path.</param>
    public Portfolio(
        double rate,
        Underlying[] assets,
        double[,] correlation,
        Position[] positions,
        double horizon,
        double step
    )
    {
        Rate = rate;
        Assets = assets;
        Correlation = correlation;
        Positions = positions;
        Horizon = horizon;
        Step = step;
        Watches =
        [
            .. positions
                .Where(each => each.Barrier is not null)
                .Select(each => new Watch(each.Asset, each.Barrier!))
                .Distinct()
                .OrderBy(watch => (watch.Asset, watch.Barrier.Up)),
        ];
        watchPlaces = Watches.Index().ToDictionary(watch => watch.Item, watch => watch.Index);
        HashSet<int> averaged = [.. positions.Where(each => each.Asian).Select(each => each.Asset)];
        int next = assets.Length * (IsHeston ? 2 : 1);
        sumColumns = [.. assets.Select((_, asset) => averaged.Contains(asset) ? next++ : -1)];
        Width = next + Watches.Length;
    }

    public double Rate { get; }

    public Underlying[] Assets { get; }

    public double[,] Correlation { get; }

    public Position[] Positions { get; }

    public double Horizon { get; }

    public double Step { get; }

    /// <summary>By asset, and the lower barriers first.</summary>
    public Watch[] Watches { get; }

    /// <summary>The floats in a state.</summary>
    public int Width { get; }

    public bool IsHeston => Assets[0].Heston is not null;

    /// <summary>The value of the assets that the options are on, for scaling.</summary>
    public double Notional =>
        Positions.Sum(each => Math.Abs(each.Quantity) * Math.Max(Assets[each.Asset].Spot, each.Strike));

    /// <summary>
    /// The most that simulated values can differ from true ones by the kernels' floats, and by their timing of rebates.
    /// </summary>
    public double Rounding =>
        (1e-6 * Notional) + (Schedule.MostInterest / 2 * Positions.Sum(each => Math.Abs(each.Quantity) * each.Rebate));

    /// <summary>Dates closer than this are one date, so that 1/52 can be written in decimals.</summary>
    public double Tolerance => 1e-4 * Math.Min(Step, Horizon);

    public bool HasClosedForm(Position position) => !IsHeston || position.IsEuropean;

    public int VarianceColumn(int asset) => Assets.Length + asset;

    /// <summary>−1 for an asset with no Asian.</summary>
    public int SumColumn(int asset) => sumColumns[asset];

    public int AliveColumn(int watch) => Width - Watches.Length + watch;

    public int WatchOf(Position position) => watchPlaces[new Watch(position.Asset, position.Barrier!)];

    /// <summary>The whole steps up to a date.</summary>
    public int FixingsBy(double date) => (int)((date + Tolerance) / Step);

    public bool IsFixing(double date) => date - (FixingsBy(date) * Step) <= Tolerance;

    /// <summary>An Asian's last fixing is at its maturity, whether or not a whole step ends there.</summary>
    public int FixingsOf(Position position) => FixingsBy(position.Maturity) + (IsFixing(position.Maturity) ? 0 : 1);

    public bool IsLive(Barrier barrier, double date) => barrier.LiveFrom <= date + Tolerance;

    /// <summary>
    /// Whether a barrier comes alive at a date after 0. If it is hit then, its rebate is part of the value there.
    /// </summary>
    public bool StartsAt(Barrier barrier, double date) => date > 0 && Math.Abs(barrier.LiveFrom - date) <= Tolerance;

    /// <summary>The log growth at which a barrier is hit.</summary>
    public double LogLevel(Watch watch) => Math.Log(watch.Barrier.Level / Assets[watch.Asset].Spot);

    public bool IsHitAlready(Watch watch) => IsLive(watch.Barrier, 0) && LogLevel(watch) * watch.Barrier.Side >= 0;

    public float[] InitialState()
    {
        float[] state = new float[Width];
        for (int asset = 0; IsHeston && asset < Assets.Length; asset++)
        {
            state[VarianceColumn(asset)] = (float)Assets[asset].Heston!.Initial;
        }

        for (int watch = 0; watch < Watches.Length; watch++)
        {
            state[AliveColumn(watch)] = IsHitAlready(Watches[watch]) ? 0 : 1;
        }

        return state;
    }
}
