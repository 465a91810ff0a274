using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.Markets;
using Move = Nestor.Quant.GreekSurfaces.MarketMove;

namespace Nestor.Metamodels.Predictions;

/// <summary>A Greek surface and its book, ready to give the liability and Greeks after moves of the market.</summary>
internal sealed class MovePredictor : IRowPredictor
{
    private const double BasisPoints = 10_000;

    /// <summary>In basis points. No curve moves further, so more is a mistake of units.</summary>
    private const double MostShift = 2000;

    private readonly MovedBook book;
    private readonly IReadOnlyList<RiskFactor> factors;
    private readonly string[] indices;
    private readonly string[] keyRates;

    public MovePredictor(Model model, Weights weights)
    {
        Model = model;
        SurfaceLayout layout = model.Spec.ToSurfaceLayout();
        book = new MovedBook(layout, weights);
        factors = layout.Greeks.Factors;
        indices = [.. factors.Take(layout.Indices).Select(factor => factor.Name)];
        keyRates = [.. factors.Skip(layout.Indices).Select(factor => factor.Name)];
    }

    public Model Model { get; }

    public Prediction[] Predict(IReadOnlyList<PredictionRow> rows)
    {
        Prediction[] answers = [.. rows.Select(Check)];
        int[] sound = [.. Enumerable.Range(0, rows.Count).Where(i => !answers[i].HasError)];
        foreach (var (i, figures) in sound.Zip(book.Revalue([.. sound.Select(i => ToMove(rows[i].Move))])))
        {
            if (figures.All(double.IsFinite))
            {
                answers[i].Revaluation = Describe(figures);
            }
            else
            {
                answers[i].Error = "the liability is too large to compute";
            }
        }

        return answers;
    }

    private static string? Extrapolation(V1.MarketMove move)
    {
        foreach (var (index, change) in move.Returns.Where(each => Math.Abs(each.Value) > Move.MostReturn))
        {
            return $"the return of {index} is {change:G3}, and training saw {-Move.MostReturn} to {Move.MostReturn}";
        }

        double most = Math.Round(Move.MostShift * BasisPoints);
        foreach (var (keyRate, shift) in move.ShiftsBp.Where(each => Math.Abs(each.Value) > most))
        {
            return $"the shift of {keyRate} is {shift:0.#} basis points, and training saw {-most} to {most}";
        }

        return null;
    }

    private Prediction Check(PredictionRow row)
    {
        if (row.Id.Length > RowRules.MostId)
        {
            return new Prediction { Error = RowRules.LongId };
        }

        var answer = new Prediction { Id = row.Id };
        if (Faults(row).FirstOrDefault() is { } fault)
        {
            answer.Error = fault;
        }
        else if (Extrapolation(row.Move) is { } outside)
        {
            answer.Extrapolation = outside;
        }

        return answer;
    }

    private IEnumerable<string> Faults(PredictionRow row)
    {
        if (row.Move is null || row.Plan is not null || row.Returns.Count + row.Regimes.Count > 0)
        {
            yield return "move: this model takes a move of the market, and no scenario or plan";
            yield break;
        }

        foreach (var (index, change) in row.Move.Returns)
        {
            if (!indices.Contains(index))
            {
                yield return $"move.returns: there is no index '{Wording.Clip(index)}'; use {Wording.Alternatives(indices)}";
            }
            else if (change is not (> -1 and <= RowRules.MostReturn))
            {
                yield return $"move.returns.{index}: must be above -1 and at most {RowRules.MostReturn}, "
                    + $"such as -0.1 for a fall of 10%, not {change}";
            }
        }

        foreach (var (keyRate, shift) in row.Move.ShiftsBp)
        {
            if (!keyRates.Contains(keyRate))
            {
                yield return $"move.shifts_bp: there is no key rate '{Wording.Clip(keyRate)}'; "
                    + $"use {Wording.Alternatives(keyRates)}";
            }
            else if (shift is not (>= -MostShift and <= MostShift))
            {
                yield return $"move.shifts_bp.{keyRate}: must be from {-MostShift} to {MostShift} basis points, not {shift}";
            }
        }
    }

    private Move ToMove(V1.MarketMove move) =>
        new(
            Array.ConvertAll(indices, index => move.Returns.GetValueOrDefault(index)),
            Array.ConvertAll(keyRates, keyRate => move.ShiftsBp.GetValueOrDefault(keyRate) / BasisPoints)
        );

    private Revaluation Describe(double[] figures)
    {
        static Sensitivity Greek(RiskFactor factor, double value) =>
            new()
            {
                Kind = factor.Kind.ShortName(),
                Factor = factor.Name,
                Value = value,
            };
        return new Revaluation
        {
            Value = figures[0],
            DollarDelta = figures.Skip(1).Take(indices.Length).Sum(),
            Sensitivities = { factors.Zip(figures.Skip(1), Greek) },
        };
    }
}
