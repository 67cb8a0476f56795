namespace EmFunctional;

/// <summary>
/// The test that every fit gets: all the free values are moved a little, each up or down at random, and one pass is
/// made there. At a maximum the objective has no slope along that line, and an M-step draws each value back.
/// </summary>
/// <param name="IsLevel">Whether the line promises no gain.</param>
/// <param name="Loose">The values that EM does not draw back, of which the data may be saying nothing here.</param>
internal sealed record Nudge(bool IsLevel, int[] Loose)
{
    /// <summary>The values that it does not draw back when they move together.</summary>
    public int[] OnRidge { get; private init; } = [];

    /// <summary>The move in each value, as a share of its scale. The objective is quadratic over it.</summary>
    public const double Length = 1e-4;

    /// <summary>
    /// A value is loose if a cycle undoes less than this share of its move, or carries it 1/this as far.
    /// </summary>
    public const double LeastReturn = 0.02;

    public static Nudge Of<TParams, TStats>(
        Terrain<TParams, TStats> terrain,
        Edges<TParams> edges,
        Face<TParams> face,
        Spot<TParams> from,
        Seed seed
    )
    {
        var free = face.Around(from.Parameters);
        if (free.Dimension == 0)
            return new(IsLevel: true, Loose: []);

        var line = Length * Signs(free.Dimension, seed);
        var (ahead, estep) = terrain.Visit(free.Move([.. line]));

        // A value's own scale can be far longer than its standard error, as the slope of a timestamp's is. One such
        // value would hide the others. With very many values, a large fall comes from their number alone.
        bool FallsFar() =>
            !(from.Height - ahead.Height < Gains.Slight * free.Dimension) && free.Dimension <= Climb.MostLines;
        if (FallsFar())
        {
            line = Shortened(line, terrain.CheapestAround(from.Parameters, estep), free, terrain.ClearGain);
            (ahead, estep) = terrain.Visit(free.Move([.. line]));
        }
        if (estep is not { Statistics: var statistics } || FallsFar())
            return new(IsLevel: false, Loose: []);

        // The parabola s t − b t²/2 has the top s²/2b. Its slope at t = 1, or its value at −1, settles s and b.
        var rise = ahead.Height - from.Height;
        bool IsLevel(double slope) =>
            Math.Abs(slope) <= terrain.Noise || slope * slope < 4 * (slope - rise) * terrain.FaintGain;
        var isLevel =
            IsLevel(2 * rise - SlopeAhead(terrain.Model, free, line, ahead.Parameters, statistics))
            || IsLevel((ahead.Height - terrain.At(free.Move([.. -line])).Height) / 2);

        if (terrain.AfterMstep((ahead, estep)) is not { Parameters: var after })
            return new(isLevel, Loose: [.. edges.Movable.IndicesOfTrue()]);

        var loose = LooseValues(edges, from.Parameters, ahead.Parameters, after);
        var mayHideRidge = isLevel && loose.Length == 0 && !face.HasFactors;
        return new(isLevel, loose)
        {
            OnRidge = mayHideRidge ? Ridge.Values(terrain, free, line, after, from.Height) : [],
        };
    }

    public static RealVector Signs(int count, Seed seed)
    {
        // Sizes that differ keep two slopes that mirror each other from cancelling.
        var random = seed.CreateRandom();
        return RealVector.Generate(count, _ => (random.Next(2) == 0 ? -1 : 1) * (0.5 + random.NextDouble()));
    }

    /// <summary>By the score, or by Q, whose slope is the same (Fisher's identity). NaN if there is neither.</summary>
    private static double SlopeAhead<TParams, TStats>(
        Model<TParams, TStats> model,
        FreeCoordinates<TParams> free,
        RealVector line,
        TParams ahead,
        TStats statistics
    )
    {
        if (model.Prior is null && (model.Pieces.Score ?? model.Pieces.GradientOfQ) is { } score)
            return score(statistics, ahead)
                .Dot(model.Coordinates.Values(ahead) - model.Coordinates.Values(free.Origin));
        if (!model.Has(Piece.Q))
            return double.NaN;

        Func<TParams, double> q = parameters => model.Q(statistics, parameters);
        return (q.ValueAt(free.Move([.. 2 * line])) - q.ValueAt(free.Origin)) / 2;
    }

    private static RealVector Shortened<TParams>(
        RealVector line,
        Func<TParams, double> function,
        FreeCoordinates<TParams> free,
        double bend
    )
    {
        var top = function(free.Origin);
        double Along(int axis)
        {
            double Moved(double[] step) => function.ValueAt(free.MoveAlong(axis, step[0]));
            return Math.Sign(line[axis]) * Differences.StepSizes(Moved, top, bend, [Math.Abs(line[axis])])[0];
        }
        return RealVector.Generate(line.Count, Along);
    }

    private static int[] LooseValues<TParams>(Edges<TParams> edges, TParams origin, TParams ahead, TParams after)
    {
        var atOrigin = edges.Gaps(origin);
        var moved = edges.Gaps(ahead);
        var left = edges.Gaps(after);
        bool IsLoose(int index)
        {
            var share = (left[index] - atOrigin[index]) / (moved[index] - atOrigin[index]);
            var isFleeing = edges.Kinds[index] != EdgeKind.None && Math.Abs(share) > 1 / LeastReturn;
            return double.IsFinite(share) && (Math.Abs(share - 1) < LeastReturn || isFleeing);
        }
        return [.. edges.Movable.IndicesOfTrue().Where(IsLoose)];
    }
}
