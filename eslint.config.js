import js from '@eslint/js';

const markup = ['innerHTML', 'outerHTML', 'insertAdjacentHTML', 'setHTMLUnsafe', 'srcdoc'];

export default [
  { ignores: ['build/'] },
  js.configs.recommended,
  {
    rules: {
      'no-undef': 'off', // tsc knows the globals of each platform
      'eqeqeq': 'error',
      'max-len': ['error', 130],
      'no-eval': 'error',
      'no-shadow': 'error',
      'no-var': 'error',
      'prefer-const': 'error',
      'no-restricted-properties': ['error',
        ...markup.map(property => ({ property, message: 'Text from a stream is never markup.' }))],
    },
  },
];
