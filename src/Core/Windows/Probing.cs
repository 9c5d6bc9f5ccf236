namespace Tidemark.Windows;

/// <summary>Linear probing over words whose high half is a hash, in an array whose length is a power of two. 0 is empty.</summary>
internal static class Probing
{
    // Past half full, a search for what is not there takes many probes. Only a large table's memory is worth that.
    private const int Large = 32 * 1024;

    /// <summary>Whether a table of this length should grow.</summary>
    public static bool IsCrowded(long count, int length) => count * 4 > length * (length < Large ? 2L : 3L);

    public static int HomeOf(ulong word, ulong[] words) => (int)(word >> 32) & (words.Length - 1);

    /// <summary>Later members of the run move up, so that no probe ends early at the hole.</summary>
    public static void RemoveAt(ulong[] words, int hole)
    {
        int mask = words.Length - 1;
        for (int at = (hole + 1) & mask; words[at] != 0; at = (at + 1) & mask)
        {
            if (((at - HomeOf(words[at], words)) & mask) >= ((at - hole) & mask))
            {
                words[hole] = words[at];
                hole = at;
            }
        }

        words[hole] = 0;
    }
}
