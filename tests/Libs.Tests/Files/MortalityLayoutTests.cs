using System.Text;
using Nestor.Files;
using Nestor.Files.Mortality;
using Nestor.Quant.Contracts;

namespace Nestor.Libs.Tests.Files;

/// <summary>
/// One made-up law of mortality, in the layouts that publishers use. Each must give a life the law's own rates.
/// </summary>
public class MortalityLayoutTests
{
    private static readonly int[] Ages = [.. Enumerable.Range(30, 76)];

    public static TheoryData<string, string> Layouts =>
        new()
        {
            { "Age,1000qx", "{0},{2}" },
            { "Age,q(x) x 1000", "{0},{2}" },
            { "Age,Rate (‰)", "{0},{2}" },
            { "Age,\"Deaths per 1,000\",Lives", "{0},{2},5000" },
            { "Age,Rate\n,per 1000", "{0},{2}" },
            { "Deaths per thousand lives\nAge,Rate", "{0},{2}" },
            { "Age,qx (%)", "{0},{3}" },
            { "Age,qx (%)", "{0},{3}%" },
            { "Age,Male 1000qx,Female 1000qx", "{0},{2},1" },
            { ",Male,,Female,\nAge,qx,lx,qx,lx", "{0},{1},5000,0.001,5000" },
            { "Males,,,Females\nage,qx,,age,qx", "{0},{1},,{0},0.001" },
            { "Age,Probability of dying", "{0}–{4},{1}" },
            { "Age last birthday,qx", "{0},{1}" },
            { "Exact age,Male,,Female,\n,Death probability,Lives,Death probability,Lives", "{0},{1},5000,0.001,5000" },
            { "Age,mx", "{0},{5}" },
            { "Age,Year,qx", "{0},{6},{1}" },
        };

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Rates_are_read_in_their_unit_under_any_header(string header, string row)
    {
        MortalityFile file = Read(
            $"{header}\n{Rows(age => string.Format(row, age, Rate(age), 1000 * Rate(age), 100 * Rate(age), age + 1, -Math.Log(1 - Rate(age)), 1990 + age))}Source: made up\n"
        );

        AssertRates(file, (age, _) => Rate(age));
    }

    [Theory]
    [InlineData("x,qx,qy")]
    [InlineData("Age,qx,qx_female")]
    [InlineData("Age,Male qx,qy")]
    public void A_woman_gets_the_rates_that_are_for_women(string header)
    {
        MortalityFile file = Read($"{header}\n{Rows(age => $"{age},{Rate(age)},{Rate(age) / 2}")}");

        AssertRates(file, (age, _) => Rate(age));
        Assert.Equal(Ages.Select(age => Rate(age) / 2), file.Female.Rates, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void Rates_per_thousand_that_nothing_marks_name_the_setting()
    {
        string text = $"Age,qx\n{Rows(age => $"{age},{1000 * Rate(age)}")}";

        Assert.Contains("set rates_per to 1000", Assert.Throws<BadFileException>(() => Read(text)).Message);
        AssertRates(Read(text, new() { RatesPer = 1000 }), (age, _) => Rate(age));
    }

    [Fact]
    public void One_of_several_years_or_tables_is_asked_for_and_can_be_chosen()
    {
        string Both(Func<int, double, bool, string> row) =>
            Rows(age => row(age, Rate(age) / 2, false)) + Rows(age => row(age, Rate(age), true));
        (string Text, MortalitySettings Choice, string Setting)[] files =
        [
            (
                $"Year,Age,qx\n{Both((age, rate, wanted) => $"{(wanted ? 2017 : 2016)},{age},{rate}")}",
                new() { Year = 2017 },
                "year"
            ),
            ($"Age,2016,2017\n{Rows(age => $"{age},{Rate(age) / 2},{Rate(age)}")}", new() { Year = 2017 }, "year"),
            (
                $"Class,Age,qx\n{Both((age, rate, wanted) => $"{(wanted ? "Smoker" : "Nonsmoker")},{age},{rate}")}",
                new() { TableName = "smoker" },
                "table_name"
            ),
            (
                $"Females\nAge,qx\n{Rows(age => $"{age},{Rate(age) / 2}")}\nMales\nAge,qx\n{Rows(age => $"{age},{Rate(age)}")}",
                new() { TableName = "Males" },
                "table_name"
            ),
            (
                $"Age,Basic,Loaded\n{Rows(age => $"{age},{Rate(age) / 2},{Rate(age)}")}",
                new() { Column = "loaded" },
                "column"
            ),
            (
                Xml(Ultimate(age => Rate(age) / 2, "Employee") + Ultimate(Rate, "Retired")),
                new() { TableName = "2" },
                "table_name"
            ),
        ];
        foreach (var (text, choice, setting) in files)
        {
            Assert.Contains($"set {setting} to", Assert.Throws<BadFileException>(() => Read(text)).Message);
            AssertRates(Read(text, choice), (age, _) => Rate(age));
        }
    }

    /// <param name="selectByAttained">Whether row x holds q[x], q[x−1]+1 and so on, in place of q[x], q[x]+1.</param>
    /// <param name="ultimateByIssue">Whether the ultimate rate under x is that of age x plus the select years.</param>
    [Theory]
    [InlineData(15, false, false, "")]
    [InlineData(5, false, false, "")]
    [InlineData(15, false, true, "listed by age at issue")]
    [InlineData(5, false, true, "listed by age at issue")]
    [InlineData(15, true, false, "suggest attained age")]
    [InlineData(5, true, false, "suggest attained age")]
    [InlineData(2, true, false, "suggest attained age")]
    public void A_select_table_is_read_by_whichever_age_it_is_listed(
        int years,
        bool selectByAttained,
        bool ultimateByIssue,
        string warning
    )
    {
        // Selection halves the first year's rate, and wears off.
        double Selected(int age, int year) =>
            Rate(age)
            * (year < years ? 1 - (0.5 * Math.Pow(1 - ((double)year / years), 2)) + (years == 2 ? 0.05 * year : 0) : 1);
        string select = string.Concat(
            Ages.Take(50)
                .Select(age =>
                    $"<Axis t=\"{age}\"><Axis>{string.Concat(Enumerable.Range(0, years).Select(year => $"<Y t=\"{year + 1}\">{Selected(selectByAttained ? age : age + year, year) * (years == 2 && year == 0 && age > 74 ? 1.8 : 1)}</Y>"))}</Axis></Axis>"
                )
        );
        string text = Xml(
            $"<Table><Values>{select}</Values></Table>{Ultimate(age => Math.Min(Rate(ultimateByIssue ? age + years : age), 1))}"
        );
        var stated = new MortalitySettings
        {
            SelectBy = selectByAttained ? ListedAge.Attained : ListedAge.Issue,
            UltimateBy = ultimateByIssue ? ListedAge.Issue : ListedAge.Attained,
        };

        MortalityFile guessed = Read(text);

        AssertRates(guessed, Selected);
        Assert.Equal(warning == "" ? 0 : 1, guessed.Warnings.Length);
        Assert.All(guessed.Warnings, each => Assert.Contains(warning, each));
        AssertRates(Read(text, stated), Selected);
        Assert.Empty(Read(text, stated).Warnings);
    }

    [Theory]
    [InlineData("Issue Age,1,2,Ultimate", 1)]
    [InlineData("x,q[x],q[x]+1,qx+2", 1)]
    [InlineData("Attained Age,Duration 0,Duration 1,Durations 2+", 0)]
    [InlineData("x,q[x],q[x-1]+1,qx", 0)]
    public void A_select_grid_is_read_as_its_headings_say(string header, int ageing)
    {
        MortalityFile file = Read(
            $"{header}\n{Rows(age => $"{age},{Select(age, 0)},{Select(age + ageing, 1)},{Select(age + (2 * ageing), 2)}")}"
        );

        AssertRates(file, Select);
        Assert.Empty(file.Warnings);
    }

    [Fact]
    public void Select_rates_may_have_a_row_for_each_duration() =>
        AssertRates(
            Read(
                $"issue_age,duration,qx\n{string.Concat(Enumerable.Range(0, 3).Select(year => Rows(age => $"{age},{year + 1},{Select(age + year, year)}")))}"
            ),
            Select
        );

    [Theory]
    [InlineData("Made-up", null, false, true)]
    [InlineData("Made-up", true, true, false)]
    [InlineData("Made-up, ALB", null, false, false)]
    [InlineData("From the ANB table. Basis: Age Last Birthday", null, false, false)]
    [InlineData("Made-up, Age Nearest Birthday", null, true, false)]
    public void An_age_basis_that_is_assumed_is_said_to_be(string title, bool? setting, bool nearest, bool assumed)
    {
        MortalityFile file = Read(Xml(Ultimate(Rate), title), new() { NearestBirthday = setting });

        Assert.Equal(nearest, file.Table.NearestBirthday);
        Assert.Equal(assumed, file.Description.Contains("assumed"));
        Assert.Equal(assumed, file.Warnings.Any(warning => warning.Contains("is assumed")));
    }

    [Fact]
    public void Rates_that_are_not_like_mortality_get_a_warning()
    {
        static string Warning(Func<int, double> rate) =>
            Assert.Single(Read($"age,rate\n{Rows(age => $"{age},{rate(age)}")}").Warnings);

        Assert.Contains("fall with age", Warning(age => Math.Max(100 - age, 0) / 5000.0));
        Assert.Contains("do not rise with age", Warning(_ => 0.01));
        Assert.Contains("they are not monthly", Warning(age => Rate(age) / 12));
        Assert.Contains("the rate at age 62 is", Warning(age => Rate(age) * (age == 62 ? 10 : 1)));
    }

    private static double Rate(int age) => 0.0002 + (0.00003 * Math.Pow(1.095, age));

    /// <summary>Of a life of this attained age, so many years after its selection.</summary>
    private static double Select(int age, int year) =>
        Rate(age)
        * (
            year switch
            {
                0 => 0.6,
                1 => 0.85,
                _ => 1,
            }
        );

    private static string Rows(Func<int, string> row) => string.Concat(Ages.Select(age => $"{row(age)}\n"));

    private static string Ultimate(Func<int, double> rate, string name = "") =>
        $"<Table><MetaData><TableDescription>{name}</TableDescription></MetaData><Values><Axis>{Rows(age => $"<Y t=\"{age}\">{rate(age)}</Y>")}</Axis></Values></Table>";

    private static string Xml(string tables, string title = "Made-up, ALB") =>
        $"<XTbML><ContentClassification><TableName>{title}</TableName></ContentClassification>{tables}</XTbML>";

    /// <summary>Follows a man for twenty years from an age at issue of 50.</summary>
    private static void AssertRates(MortalityFile file, Func<int, int, double> expected)
    {
        LifeTable table = file.Male ?? file.Table;

        Assert.Equal(
            Enumerable.Range(0, 20).Select(year => expected(50 + year, year)),
            table.Deaths(50, 0, 20, 1, 1),
            (a, b) => Math.Abs(a - b) < 1e-12
        );
    }

    private static MortalityFile Read(string text, MortalitySettings settings = null) =>
        MortalityFile.Read(() => new MemoryStream(Encoding.UTF8.GetBytes(text)), "m", settings ?? new());
}
