namespace EmFunctional;

/// <summary>An optional part of a model.</summary>
public enum Piece
{
    /// <summary>The observed log-likelihood.</summary>
    LogLikelihood,

    /// <summary>The parameters as named numbers.</summary>
    Coordinates,

    /// <summary>The expected complete-data log-likelihood.</summary>
    Q,

    /// <summary>A hand-derived gradient of the log-likelihood.</summary>
    Score,

    /// <summary>Starting values.</summary>
    Starts,

    /// <summary>Statistics that add and scale.</summary>
    Merge,

    /// <summary>The expected statistics of each independent row.</summary>
    Rows,

    /// <summary>The conditional distribution of each row's complete statistics.</summary>
    Completions,

    /// <summary>The expected information in closed form.</summary>
    ExpectedInformation,

    /// <summary>The same model on resampled rows.</summary>
    Resampling,

    /// <summary>The same model on simulated data.</summary>
    Simulation,

    /// <summary>A draw of the missing data.</summary>
    Sampler,

    /// <summary>A draw of the parameters given complete data.</summary>
    Posterior,

    /// <summary>An E-step over part of the rows.</summary>
    Batches,

    /// <summary>An E-step under the joint density raised to a power.</summary>
    Tempering,
}

internal static class PieceErrors
{
    public static EmError.MissingPiece Missing(this Piece piece, string method) =>
        new(
            $"{method} needs "
                + piece switch
                {
                    Piece.LogLikelihood =>
                        "a log-likelihood: pass logLikelihood to Model.Create, or return an Expectation from the E-step.",
                    Piece.Coordinates =>
                        "coordinates: make the parameters a record of doubles, vectors, simplexes and covariances, or call WithCoordinates.",
                    Piece.Q => "the expected complete-data log-likelihood: call WithQ.",
                    Piece.Score => "a score: call WithScore.",
                    Piece.Starts => "a start: pass one, or call WithStarts.",
                    Piece.Merge =>
                        "statistics that merge: use doubles, RealVector, RealMatrix, Moments, WeightedList or records of them, or implement IStatistics.",
                    Piece.Rows => "the statistics of independent rows: use Model.FromRows, or call WithRows.",
                    Piece.Completions => "the conditional distribution of each row's statistics: call WithCompletions.",
                    Piece.ExpectedInformation =>
                        "the expected information in closed form: call WithExpectedInformation.",
                    Piece.Resampling => "independent rows to resample: use Model.FromRows, or call WithResampling.",
                    Piece.Simulation => "a way to simulate data: call WithSimulation.",
                    Piece.Sampler => "a draw of the missing data: call WithSampler.",
                    Piece.Posterior =>
                        "a draw of the parameters given complete data: give the model a conjugate prior, or call WithPosterior.",
                    Piece.Tempering => "an E-step under the joint density raised to a power: call WithTempering.",
                    _ => "an E-step over part of the rows: use Model.FromRows, or call WithBatches.",
                },
            piece
        );
}
