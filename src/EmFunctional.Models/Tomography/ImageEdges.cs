namespace EmFunctional.Models;

/// <summary>
/// What lies past the border of a blurred image. The examples show a row a b c d between its borders. Under all but
/// <see cref="Dark"/>, a flat image stays flat.
/// </summary>
public enum ImageEdges
{
    /// <summary>Nothing, as about an object on a black ground: 0 0 | a b c d | 0 0.</summary>
    Dark,

    /// <summary>The image's mirror image: b a | a b c d | d c.</summary>
    Reflect,

    /// <summary>The nearest pixel of the border: a a | a b c d | d d.</summary>
    Nearest,

    /// <summary>The opposite side, as in a blur by Fourier transform: c d | a b c d | a b.</summary>
    Wrap,
}
