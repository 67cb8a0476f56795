using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit mixture.</summary>
internal sealed class MixtureCommand(Table table, Settings settings, SavedFile? start) : IFamilyAction
{
    private static readonly Option<string> Components = Options.Value(
            "--components",
            "K|1-9",
            "The number of components, or a range to choose from. Default: 1-9."
        ),
        Rule = Options.Value("--criterion", "bic|aic|icl", "How to choose from a range. Default: bic.");

    public static CommandDefinition Spec =>
        new(
            "mixture",
            "A finite mixture. Values may be missing.",
            "faithful.csv --components 2",
            [Options.File],
            [
                Components,
                Rule,
                .. Families.Choices,
                Options.Columns,
                Options.Weights,
                .. Options.Fitting,
                .. Options.Sampling,
                .. Options.Reading,
            ],
            arguments =>
            {
                Range(arguments);
                var (table, start) = (Table.Read(arguments), SavedFile.Start(arguments));
                var settings = Families.Choose(table, start);
                return Families.With(
                    settings,
                    new MixtureCommand(table.Filled(table.Find(settings.Many("columns"))), settings, start)
                );
            }
        );

    public int Run<T>(Family<T> family)
    {
        var (arguments, data) = (table.Arguments, Families.Data(table, settings));
        var (least, most) = Range(arguments)
            ?? (
                start?.Model == "mixture" && start.Parameters<MixtureParameters<T>>().Weights.Count is var saved
                    ? (saved, saved)
                    : (1, 9)
            );
        var criterion = arguments.Choice(Rule, "bic", "aic", "icl") ?? "bic";
        Families.CheckSize(settings, most);
        var fittings = new Dictionary<int, Fitting<MixtureParameters<T>, MixtureStatistics>>();
        LanguageExt.Either<EmError, Fit<MixtureParameters<T>>> Fit(Mixture<T> model, Stop hopeless) =>
            (fittings[model.Components] = new(arguments, Job(model, data), start)).Fit(hopeless);

        var sizes = Enumerable
            .Range(least, most - least + 1)
            .TakeWhile(k => k == least || !arguments.Terminal.Cancellation.IsCancellationRequested);
        var ranked = table.Unwrap(
            Mixture.Choose(
                data,
                family,
                sizes,
                Enum.Parse<Criterion>(criterion, ignoreCase: true),
                Fit,
                arguments.Threads
            )
        );
        var best = ranked[0];
        var rows = data.Weights?.Sum() ?? data.RowCount;
        // The candidates know nothing of holds, which take parameters away.
        object?[] Scores(MixtureCandidate<T> c) =>
            fittings[c.Model.Components].Model is var held
                ?
                [
                    held.Aic(c.Fit),
                    held.Bic(c.Fit, rows),
                    held.Bic(c.Fit, rows) + (c[Criterion.Icl] - c[Criterion.Bic]),
                ]
                : [];
        if (most > least)
            arguments.Terminal.Note(
                $"{best.Model.Components} components were chosen by {criterion.ToUpperInvariant()}, from {least} to {ranked.Max(candidate => candidate.Model.Components)}."
            );
        var criteria = new Section(
            "criteria",
            "Criteria (smaller is better)",
            ["components", "aic", "bic", "icl"],
            [
                [best.Model.Components, .. Scores(best)],
            ]
        )
        {
            Single = true,
        };
        return fittings[best.Model.Components]
            .Finish(
                best.Fit,
                most == least
                    ? [criteria]
                    :
                    [
                        criteria,
                        new(
                            "candidates",
                            "Candidates, best first",
                            ["components", "status", "logLikelihood", "aic", "bic", "icl"],
                            [
                                .. ranked.Select(c =>
                                    (object?[])
                                        [
                                            c.Model.Components,
                                            c.Fit.Warnings.Any(warning => warning.Kind == WarningKind.Spurious)
                                                ? "spurious"
                                                : Outcome.Word(c.Fit.Status),
                                            c.Fit.LogLikelihood,
                                            .. Scores(c),
                                        ]
                                ),
                            ]
                        ),
                    ]
            );
    }

    private static (int Least, int Most)? Range(Arguments arguments) =>
        arguments.Text(Components)?.Split('-').Select(part => int.TryParse(part, out var k) ? k : 0).ToArray() switch
        {
            null => null,
            { Length: 1 or 2 } ends when ends[0] >= 1 && ends[0] <= ends[^1] && ends[^1] <= Limits.Components => (
                ends[0],
                ends[^1]
            ),
            _ => throw arguments.Wrong(
                Components,
                $"a number from 1 to the limit of {Limits.Components}, or a range such as 1-9"
            ),
        };

    private static Figure Picture<T>(Family<T> family, MixtureParameters<T> p, Dataset data)
    {
        if (p is MixtureParameters<NormalParameters> normal && data.ColumnCount > 1)
            return DataPlots.Ellipses(
                data,
                rows => Mixture.Predict(p, rows, family).OrThrow().Labels,
                normal.Components.Select(c => (c.Mean, c.Covariance))
            );
        if (data.ColumnCount == 1 && family.Name != "categorical")
        {
            double Part(int k, double x) =>
                Mixture
                    .Predict(new([1], [p.Components[k]]), new[] { x }, family)
                    .Match(at => p.Weights[k] * Math.Exp(at.LogDensities[0]), _ => 0);
            return DataPlots.Densities(data, family.Name is "poisson" or "binomial", grid =>
                [.. p.Components.Select((_, k) => Array.ConvertAll(grid, x => Part(k, x)))]
            );
        }

        var profiles = p
            .Components.Select(c =>
                c is ValueList<Simplex> simplexes
                    ? simplexes.Select(simplex => simplex[^1]).ToArray()
                    : [c is double value ? value : 0]
            )
            .ToArray();
        var plot = new Plot("", "probability", [.. data.Names.Take(profiles[0].Length)]);
        foreach (
            var (profile, k) in profiles.Select(
                (profile, k) => (profile.Select((value, j) => ((double)j, value)).ToArray(), k)
            )
        )
            plot.Line(profile, Plot.Colour(k)).Dots(profile, Plot.Colour(k), 4);
        return plot.ToFigure(
            family.Name == "categorical"
                ? "Each class's probability of each column's last level"
                : "Each component's probability of success"
        );
    }

    private Job<MixtureParameters<T>, MixtureStatistics> Job<T>(Mixture<T> model, Dataset data) =>
        new(
            table.Arguments.Flag(Options.Prior) ? model.WithPrior(model.DefaultPrior) : model,
            $"Mixture of {model.Components} {model.Family} components on {data.RowCount} rows",
            settings,
            data.RowCount
        )
        {
            SamplingPrior = () => model.DefaultPrior,
            Figures = p => [Picture(model.Family, p, data)],
        };
}
