import assert from "node:assert/strict";
import { matches, query } from "./_helpers.ts";

/**
 * Excerpts of the tag lists of real GitHub repositories, with the matches expected for some releases. Tags with the
 * same `=letter` are on one commit. A `?` marks a tag that must not be accepted unless its manifest confirms it.
 */
const REPOSITORIES = {
  // Monorepos.
  "rust-random/rand": {
    tags: `0.3.0 0.3.1 0.4.2 0.4.3 0.6.0 0.6.4 0.6.5 0.9.0 rand_chacha-0.3.0=a rand_chacha-0.3.1 rand_core-0.3.0
      rand_core-0.3.1 rand_core-0.4.2 rand_core-0.6.0=a rand_core-0.6.4 rand_core-0.9.1 rand_hc-0.1.0 rand_hc128-0.1.0`,
    releases: {
      "rand@0.6.4": "0.6.4 rand_core-0.6.4?",
      "rand_core@0.6.4": "rand_core-0.6.4 0.6.4?",
      "rand_core@0.9.0": "0.9.0?",
      "rand_hc@0.1.0": "rand_hc-0.1.0",
    },
  },
  "rollup/plugins": {
    tags: `alias-v4.0.0 alias-v5.0.0 json-v4.0.0 json-v5.0.0 node-resolve-v15.0.0 pluginutils-v4.0.0 pluginutils-v5.0.0
      url-v5.0.0`,
    releases: {
      "@rollup/plugin-json@5.0.0": "json-v5.0.0",
      "@rollup/plugin-node-resolve@15.0.0": "node-resolve-v15.0.0",
      "@rollup/pluginutils@4.0.0": "pluginutils-v4.0.0",
    },
  },
  "floating-ui/floating-ui": {
    tags: `v1.0.0 v1.0.1 v1.0.2 v1.16.1 v1.16.1-lts v2.11.8 @floating-ui/core@1.0.0=a @floating-ui/core@1.0.1=b
      @floating-ui/dom@1.0.0=a @floating-ui/dom@1.0.1=b @floating-ui/react-dom@1.0.0=a @floating-ui/react-dom@1.0.1`,
    releases: {
      "@floating-ui/dom@1.0.1": "@floating-ui/dom@1.0.1 v1.0.1?",
      "@floating-ui/react-dom@1.0.0": "@floating-ui/react-dom@1.0.0 v1.0.0?",
      "@popperjs/core@2.11.8": "v2.11.8",
      "popper.js@1.16.1": "v1.16.1",
    },
  },
  "clap-rs/clap": {
    tags: "v4.5.0=a v4.5.1 clap_complete-v4.5.0=a clap_complete-v4.5.1 clap_complete_fig-v4.5.1 clap_lex-v0.7.0",
    releases: {
      "clap_complete@4.5.1": "clap_complete-v4.5.1 v4.5.1?",
      "clap_complete@4.5.0": "clap_complete-v4.5.0",
    },
  },
  // The plain tags are toml_edit's, although the repository is named after toml.
  "toml-rs/toml": {
    tags: `v0.6.0 v0.8.0 v0.19.0=a v0.19.1=b toml-v0.5.11 toml-v0.6.0 toml-v0.8.0 toml-v0.8.1 toml_datetime-v0.6.0=a
      toml_datetime-v0.6.1=b`,
    releases: { "toml@0.8.0": "toml-v0.8.0 v0.8.0?", "toml_edit@0.19.1": "v0.19.1" },
  },

  // Prefixes that changed.
  "apache/commons-lang": {
    tags: `LANG_2_6 LANG_2_6_RC2 LANG_2_6_REPACKAGED LANG_3_8=a LANG_3_8_RC1=a LANG_3_8_1 STRUTS_1_1_RC1
      commons-lang-3.9=b commons-lang-3.9-RC2=b commons-lang-3.10-RC1=c rel/commons-lang-3.10=c`,
    releases: {
      "commons-lang:commons-lang@2.6": "LANG_2_6",
      "org.apache.commons:commons-lang3@3.8": "LANG_3_8",
      "org.apache.commons:commons-lang3@3.8.1": "LANG_3_8_1",
      "org.apache.commons:commons-lang3@3.9": "commons-lang-3.9",
      "org.apache.commons:commons-lang3@3.10": "rel/commons-lang-3.10",
    },
  },
  "square/okio": {
    tags:
      "okio-parent-1.17.5 okio-parent-2.0.0-RC1 okio-parent-2.0.0 okio-parent-2.2.1 2.2.2 parent-2.3.0 parent-2.4.0",
    releases: {
      "com.squareup.okio:okio@2.0.0": "okio-parent-2.0.0",
      "com.squareup.okio:okio@2.2.2": "2.2.2",
      "com.squareup.okio:okio@2.3.0": "parent-2.3.0",
    },
  },
  "gyscos/zstd-rs": {
    tags: "0.9.0 0.9.1 v0.9.2 v0.10.0 workspace zstd-safe-1.4=a zstd-safe-7.0.0 zstd-sys-1.4=a zstd-sys-2.0.7",
    releases: {
      "zstd@0.9.1+zstd.1.5.1": "0.9.1",
      "zstd@0.9.2+zstd.1.5.1": "v0.9.2",
      "zstd-safe@1.4.0+zstd.1.3.2": "zstd-safe-1.4",
      "zstd-sys@2.0.7+zstd.1.5.4": "zstd-sys-2.0.7",
    },
  },
  "rspec/rspec": {
    tags: "rspec-metagem-v3.13.0 rspec-v3.13.1 rspec-v3.13.2 rspec-core-v3.13.2 rspec-core-v3.13.3",
    releases: {
      "rspec@3.13.0": "rspec-metagem-v3.13.0?",
      "rspec-core@3.13.2": "rspec-core-v3.13.2 rspec-v3.13.2?",
    },
  },

  // Unusual spellings.
  "stub42/pytz": {
    tags:
      "2011j_release release_2011k release_2014.1 release_2014.1.1 release_2014.10 release_2023.3 release_2023.3.post1",
    releases: {
      "pytz@2011j": "2011j_release",
      "pytz@2011k": "release_2011k",
      "pytz@2014.1": "release_2014.1",
      "pytz@2023.3": "release_2023.3",
      "pytz@2023.3.post1": "release_2023.3.post1",
    },
  },
  "junit-team/junit4": {
    tags: "r4.9 r4.9b1 r4.13 r4.13-beta-1 r4.13-rc-1 r4.13.1",
    releases: { "junit:junit@4.9": "r4.9", "junit:junit@4.13": "r4.13", "junit:junit@4.13-rc-1": "r4.13-rc-1" },
  },
  "square/okhttp": {
    tags: "parent-4.0.0-ALPHA01 parent-4.0.0-alpha02 parent-4.0.0 parent-5.0.0-alpha.11 jesse-5.0.0-alpha.11",
    releases: {
      "com.squareup.okhttp3:okhttp@4.0.0-alpha01": "parent-4.0.0-ALPHA01",
      "com.squareup.okhttp3:okhttp@5.0.0-alpha.11": "parent-5.0.0-alpha.11 jesse-5.0.0-alpha.11?",
    },
  },
  "lodash/lodash": {
    tags: "4.17.4 4.17.4-amd 4.17.4-es 4.17.4-npm",
    releases: { "lodash@4.17.4": "4.17.4" },
  },
};

for (const [repository, { tags, releases }] of Object.entries(REPOSITORIES)) {
  for (const [spec, expected] of Object.entries(releases)) {
    Deno.test(`real tags: ${spec} in ${repository}`, () => {
      assert.equal(matches(tags, query(spec, repository)), expected);
    });
  }
}
