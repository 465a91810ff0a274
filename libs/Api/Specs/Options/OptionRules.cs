using Nestor.Api.Text;
using Nestor.Quant.Options;

namespace Nestor.Api.Specs;

/// <summary>Checks a book of options, and fills in its defaults.</summary>
internal static class OptionRules
{
    private const double LongMaturityInYears = 50;

    /// <summary>Beyond these a price could overflow the kernel's floats.</summary>
    private const double MostCompounding = 10;
    private const double MostVariance = 16;

    /// <summary>Returns the choice of procedure and its reason, if the spec named none.</summary>
    public static string? Resolve(RunSpec spec, Findings findings)
    {
        OptionsSpec options = spec.Options;
        SubjectFields.RefuseFor(spec, findings);
        int before = findings.Faults.Count;
        if (findings.Required("market", spec.Market is not null))
        {
            AssetRules.Resolve(spec.Market!, findings);
        }

        MarketSpec? market =
            findings.Faults.Count == before && spec.Market?.RegimeSwitching is null ? spec.Market : null;
        bool timed =
            findings.Required("options.horizon", options.HasHorizon)
            && findings.Between("options.horizon", options.Horizon, 1e-6, 1200);
        if (options.HasStep)
        {
            findings.Between("options.step", options.Step, 1e-6, 1200);
        }

        options.Step = options.HasStep ? options.Step : options.Horizon;
        findings.Between("options.initial_value", options.InitialValue, -1e30, 1e30);
        findings.File(
            "options",
            options.HasFile ? options.File : null,
            options.HasSha256 ? options.Sha256 = options.Sha256.ToLowerInvariant() : null
        );
        findings.Without("options", options, options.HasFile ? [] : FileSettings.Positions, "applies only with a file");
        ScenarioRules.Settings(options, "options.", findings);
        if (
            findings.OneOf("options", options.HasFile || options.Positions.Count > 0, "positions", "file")
            && findings.Check(
                "options.file",
                !options.HasFile || options.Positions.Count == 0,
                "cannot be given together with positions"
            )
        )
        {
            findings.Check(
                "options.positions",
                options.Positions.Count <= Limits.Positions,
                $"may list at most {Limits.Positions:N0}"
            );
        }

        foreach (var (i, position) in options.Positions.Take(Limits.Positions).Index())
        {
            Resolve(position, $"options.positions[{i}]", timed ? options.Horizon : 0, market, findings);
        }

        int held = options.Positions.Sum(position => position.HasAsset ? 1 : market?.AssetCount() ?? 1);
        findings.Check(
            "options.positions",
            held <= Limits.Options,
            $"come to {held:N0} options, since one that names no asset is on each; the limit is {Limits.Options:N0}"
        );
        Portfolio? portfolio = findings.Faults.Count == 0 && !options.HasFile ? spec.ToPortfolio() : null;
        return OptionProcedureRules.Resolve(
            spec,
            portfolio is not null && IsWithinReach(portfolio, spec, findings) ? portfolio : null,
            findings
        );
    }

    /// <param name="market">Null when it is at fault.</param>
    private static void Resolve(
        PositionSpec position,
        string path,
        double horizon,
        MarketSpec? market,
        Findings findings
    )
    {
        findings.Choice($"{path}.right", position.Right);
        if (findings.Required($"{path}.strike", position.HasStrike))
        {
            findings.Between($"{path}.strike", position.Strike, AssetRules.LeastPrice, AssetRules.MostPrice);
        }

        bool dated =
            findings.Required($"{path}.maturity", position.HasMaturity)
            && findings.Check(
                $"{path}.maturity",
                position.Maturity >= horizon * (1 - 1e-6),
                $"is {position.Maturity}, which is before the horizon of {horizon}; "
                    + "an option must last until its risk is measured"
            )
            && findings.Between($"{path}.maturity", position.Maturity, 1e-6, 1200);
        position.Quantity = position.HasQuantity ? position.Quantity : 1;
        findings.Between($"{path}.quantity", position.Quantity, -1e9, 1e9);
        if (position.HasAsset && market?.FindAsset(position.Asset) < 0)
        {
            string[] names = [.. market.Underlyings.Select(each => each.Name).Where(name => name.Length > 0)];
            findings.Check(
                $"{path}.asset",
                false,
                $"there is no asset '{Wording.Clip(position.Asset)}'; "
                    + (
                        names.Length == 0
                            ? $"give its number, from 1 to {market.AssetCount()}, "
                                + "or name the assets in market.underlyings"
                        : names.Length <= 8 ? $"use {Wording.Alternatives(names)}"
                        : "see market.underlyings"
                    )
            );
        }

        if (findings.Choice($"{path}.type", position.Type) && position.Type != OptionType.Barrier)
        {
            findings.Without(
                path,
                position,
                ["up_and_out", "down_and_out", "rebate", "live_from"],
                "applies only to type: barrier"
            );
        }
        else if (
            position.Type == OptionType.Barrier
            && findings.OneOf(path, position.BarrierCase != default, "up_and_out", "down_and_out")
        )
        {
            findings.Between(
                $"{path}.{position.BarrierCase.ShortName()}",
                position.UpAndOut + position.DownAndOut,
                AssetRules.LeastPrice,
                AssetRules.MostPrice
            );
            findings.Between($"{path}.rebate", position.Rebate, 0, AssetRules.MostPrice);
            findings.Check(
                $"{path}.live_from",
                position.LiveFrom >= 0 && (!dated || position.LiveFrom <= position.Maturity),
                $"must be from 0 to the maturity, not {position.LiveFrom}"
            );
        }
    }

    private static bool IsWithinReach(Portfolio portfolio, RunSpec spec, Findings findings)
    {
        double last = portfolio.Positions.Max(position => position.Maturity);
        double growth = portfolio.Assets.Max(asset =>
            Math.Max(
                Math.Abs(asset.Drift) * portfolio.Horizon,
                (Math.Abs(portfolio.Rate) + Math.Abs(asset.Dividend)) * last
            )
        );
        double variance =
            portfolio.Assets.Max(asset => Math.Max(asset.Volatility * asset.Volatility, asset.Heston?.Initial ?? 0))
            * last;
        double steps = Schedule.MostSteps(portfolio);
        double longest = spec.Options.Positions.Max(position => position.Maturity);
        if (longest / spec.Market.Per.PerYear() > LongMaturityInYears)
        {
            findings.Warnings.Add(
                $"A position has a maturity of {longest} {spec.Market.Per.ShortName()}s. Is it in days? "
                    + "It is used as given, in the market's time unit."
            );
        }

        if (
            !(
                findings.Check(
                    "market",
                    growth <= MostCompounding && variance <= MostVariance,
                    $"has a rate times the last maturity above {MostCompounding}, "
                        + $"or a variance times it above {MostVariance}; check market.per"
                )
                && findings.Check(
                    "options.step",
                    steps <= Limits.PathSteps,
                    $"gives paths of {steps:N0} steps to the last maturity, "
                        + $"more than the limit of {Limits.PathSteps:N0}; give a longer step"
                )
            )
        )
        {
            return false;
        }

        if (
            portfolio.Positions.FirstOrDefault(position => position.Asian && !portfolio.IsFixing(position.Maturity)) is
            { } asian
        )
        {
            findings.Warnings.Add(
                $"An Asian's maturity of {asian.Maturity} is {asian.Maturity / portfolio.Step:0.####} "
                    + $"steps. It has {portfolio.FixingsOf(asian):N0} fixings: one at each whole step, "
                    + "and one at maturity."
            );
        }

        if (
            portfolio.Positions.Count(position =>
                position.Barrier is not null && portfolio.IsHitAlready(portfolio.Watches[portfolio.WatchOf(position)])
            )
            is > 0
                and var dead
        )
        {
            findings.Warnings.Add(
                $"{dead:N0} of the {portfolio.Positions.Length:N0} options {(dead == 1 ? "has" : "have")} a "
                    + "barrier that today's price has already crossed, and so a value of 0."
            );
        }

        if (
            portfolio.Positions.Any(position =>
                position.Rebate > 0 && position.Barrier!.LiveFrom < portfolio.Horizon - portfolio.Tolerance
            )
        )
        {
            findings.Warnings.Add(
                "A rebate may be paid before the horizon. The loss leaves that cash out: "
                    + "an option that has been knocked out by then is worth 0."
            );
        }

        if (
            spec.Options.HasInitialValue
            && spec.HasClosedForms()
            && Quant.Options.ClosedForms.ExactValuer.InitialValue(portfolio) is var found
            && Math.Abs(found - spec.Options.InitialValue) > 1e-4 * portfolio.Notional
        )
        {
            findings.Warnings.Add(
                $"options.initial_value is {spec.Options.InitialValue}, "
                    + $"and the market's model gives {found:G6}. Every loss includes the difference."
            );
        }

        return true;
    }
}
