namespace Nestor.Dashboard.Books;

/// <summary>The steps from an extract to a run. In lower case, each is its name in the address.</summary>
public enum BookStep
{
    Extract,
    Columns,
    Products,
    Market,
    Questions,
    Start,
}

internal static class BookSteps
{
    /// <summary>What a new book starts from. The market is only an example, and its step says so.</summary>
    public const string StartingText = """
        market:
          per: year
          rate: 0.04
          indices:
            - {name: stocks, risk_premium: 0.04, volatility: 0.17}
        annuity:
          period: month
        book: {}
        scenarios: {count: 1000}

        """;

    public static string Key(this BookStep step) => $"{step}".ToLowerInvariant();

    public static string Title(this BookStep step) =>
        step switch
        {
            BookStep.Market => "Market and funds",
            BookStep.Start => "Cost and start",
            _ => $"{step}",
        };

    /// <summary>The step that has the field at fault.</summary>
    public static BookStep StepOf(Fault fault)
    {
        bool IsIn(params string[] paths) => paths.Any(fault.IsWithin);
        if (IsIn("annuity.period", "book.sha256", "book.sheet"))
        {
            return BookStep.Extract;
        }

        if (IsIn("annuity", "book.products"))
        {
            return BookStep.Products;
        }

        if (IsIn("book"))
        {
            return BookStep.Columns;
        }

        return IsIn("market", "funds", "scenarios") ? BookStep.Market : BookStep.Questions;
    }
}
